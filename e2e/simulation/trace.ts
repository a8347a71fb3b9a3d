import { FakePort } from '../world/fake-port.js'
import type { Simulation } from './simulation.js'

const LONGEST_LINE = 2500

const brief = (value: unknown) =>
  JSON.stringify(value)
    .replace(/"([\da-f]{4})[\da-f]{28}"/g, '$1')
    .replaceAll('"', '')
    .slice(0, LONGEST_LINE)

/** Puts every call between processes and every change of the disk in the story, until it is stopped. */
export function traceMessages({ story, browser }: Simulation): () => void {
  const { postMessage } = FakePort.prototype
  FakePort.prototype.postMessage = function (message) {
    const { argumentList, path, type } = message
    const { owner, peers, isClosed } = this
    if (type !== 'RAW' && !owner.isDead && !isClosed) {
      const [to, content] = argumentList
        ? [`${peers[0].owner.name} ${path}`, argumentList[0]?.value]
        : ['all', message]
      story.trace(() => `${owner.name} > ${to} ${brief(content ?? null)}`)
    }
    postMessage.call(this, message)
  }
  const { log } = browser.world.disks
  log.push = ({ change }) => (change && story.trace(() => `disk ${brief(change)}`), 0)
  return () => void (FakePort.prototype.postMessage = postMessage)
}
