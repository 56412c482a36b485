/** The byte that follows each word from one of Sensirion's chips. */
export function sensirionCrc(word: number): number {
  let crc = word ^ 0xff00;
  for (let bit = 0; bit < 16; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x3100 : 0)) & 0xffff;
  return crc >> 8;
}
