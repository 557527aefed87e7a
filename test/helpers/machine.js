import { execaSync } from 'execa';

const ask = (source) => execaSync('bash', ['-c', source], { reject: false });

/** As a number, such as 3.2. */
export const BASH = Number(ask('echo ${BASH_VERSINFO[0]}.${BASH_VERSINFO[1]}').stdout);

export function needsBash({ skip }, version) {
  skip(BASH < version, `needs bash ${version}`);
}

export function needsProgram({ skip }, name) {
  skip(ask(`command -v ${name}`).failed, `needs ${name}`);
}

export function needsLinux({ skip }) {
  skip(process.platform !== 'linux', 'needs Linux');
}
