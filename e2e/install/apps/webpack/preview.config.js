import config from './webpack.config.js'

// Compiles nothing, and serves the last build as a static host would.
export default {
  mode: 'none',
  entry: {},
  devServer: { ...config.devServer, static: ['public', 'dist'], client: false, hot: false },
}
