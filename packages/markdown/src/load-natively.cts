// jiti breaks our dependencies, but leaves a CommonJS file to Node.
const plugin = require('./remark.js').default;

// @next/mdx finds this file as `require` would and then imports it, so the whole export has to be the plugin too.
module.exports = Object.assign(plugin, { default: plugin });
