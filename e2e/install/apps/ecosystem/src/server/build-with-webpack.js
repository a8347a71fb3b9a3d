import { promisify } from 'node:util'
import tabquery from 'tabquery/webpack'
import webpack from 'webpack'

const stats = await promisify(webpack)({
  plugins: [tabquery()],
  target: 'node',
  mode: 'production',
  entry: './src/server/print.js',
  output: { filename: 'print.cjs' },
  optimization: { minimize: false },
})
if (stats.hasErrors() || stats.hasWarnings()) throw new Error(stats.toString())
