// Nothing here is for tabquery: it must work with Vite's defaults.
export default { server: { proxy: { '/api/': process.env.API_ORIGIN } } }
