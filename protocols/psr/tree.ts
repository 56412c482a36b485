/** What forwarding needs of a node's place in the tree. */
export interface Tree {
  /** The next hop towards the coordinator, or 0 while packets must wait. */
  nextHop(): number;
  /** This node's advert, under the given first byte. Valid until the next call. */
  advert(firstByte: number): Uint8Array;
  /** `slot` is -1 for a stranger, whose advert may be a replay. */
  onAdvert(id: number, advert: Uint8Array, slot: number): void;
  /** That neighbour sends its packets up through this node. `hasBacklog` if it holds more. */
  onChild?(slot: number, hasBacklog: number | false): void;
  /** The next hop has left a frame unacknowledged. */
  onSilence?(): void;
  /** Whether the readings in the queue should wait for more. If so, the uplink is resumed in time. */
  gather?(): boolean;
  onOverheard?(id: number): void;
  /** At the coordinator: the way down to `id` is unknown or broken. */
  seek?(id: number): void;
}
