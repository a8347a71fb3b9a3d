// The least that a SharedWorker can do: pass each message on to the other tabs.
const ports: MessagePort[] = []

addEventListener('connect', (event) => {
  const port = (event as MessageEvent).ports[0]!
  ports.push(port)
  port.onmessage = ({ data }) => {
    for (const other of ports) if (other !== port) other.postMessage(data)
  }
  port.postMessage('ready')
})
