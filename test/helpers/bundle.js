export async function setup() {
  await import('../../packages/bundle.js');
}
