export default {
  // Vite does not scan workers. Left to find this late, it reloads every open tab once.
  optimizeDeps: { include: ['tabquery/worker'] },
  server: { proxy: { '/api': process.env.API_ORIGIN } },
}
