// Docusaurus loads plugins with jiti, which breaks our dependencies but leaves a CommonJS file to Node.
module.exports = require('./index.js');
