export default {
  // The worker is a chunk. With a hash in its name, each deploy gets a worker of its own.
  output: { chunkFilename: '[name].[contenthash].js' },
  devServer: { proxy: [{ context: ['/api/'], target: process.env.API_ORIGIN }] },
}
