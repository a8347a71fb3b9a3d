import { HtmlRspackPlugin } from '@rspack/core'
import tabquery from 'tabquery/rspack'

export default {
  plugins: [tabquery(), new HtmlRspackPlugin({ template: 'page.html' })],
  entry: './src/main.js',
  output: { publicPath: '/shop/', filename: '[name].[contenthash].js', trustedTypes: true },
  performance: false,
  devServer: { proxy: [{ context: ['/api/', '/favicon'], target: process.env.API_ORIGIN }] },
}
