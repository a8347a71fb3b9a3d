import tabquery from 'tabquery/vite'

export default {
  plugins: [tabquery()],
  base: '/shop/',
  server: { proxy: { '^/(api/|favicon)': process.env.API_ORIGIN } },
}
