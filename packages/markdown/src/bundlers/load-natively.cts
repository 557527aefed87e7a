// Not every bundler can import a loader.
module.exports = require('./webpack-loader.js').default;
