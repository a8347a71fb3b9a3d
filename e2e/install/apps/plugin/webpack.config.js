import HtmlPlugin from 'html-webpack-plugin'
import tabquery from 'tabquery/webpack'

export default {
  plugins: [tabquery(), new HtmlPlugin({ template: 'page.html' })],
  entry: './src/main.js',
  output: { publicPath: '/shop/', filename: '[name].[contenthash].js', trustedTypes: true },
  performance: false,
  devServer: { proxy: [{ context: ['/api/', '/favicon'], target: process.env.API_ORIGIN }] },
}
