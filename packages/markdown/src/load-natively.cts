// jiti breaks our dependencies, but leaves a CommonJS file to Node.
module.exports = require('./remark.js');
