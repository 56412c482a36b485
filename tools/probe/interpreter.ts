// What can be learnt of a board without its radio, and without sleeping.
import { NONCE_BYTES, TAG_BYTES } from '../../hal/cipher.ts';
import { encryptCcm } from '../../hal/mock/cipher.ts';
import type { Repl } from '../flash/repl.ts';
import { type Figure, median, type Verdict } from './findings.ts';

const LOOP_SAMPLES = 15;
/** FIPS 197, appendix C.1. */
const AES_KEY = Buffer.from('000102030405060708090a0b0c0d0e0f', 'hex');
const AES_PLAIN = Buffer.from('00112233445566778899aabbccddeeff', 'hex');
const AES_CIPHER = Buffer.from('69c4e0d86a7b0430d8cdb78070b4c55a', 'hex');

/** The total, since `check` keeps its own reserve for the interpreter's variables. */
export async function measureBlocks(repl: Repl): Promise<Figure> {
  const [total, free, willChange] = await repl.run<[number | null, number, boolean]>(
    // A flashed ESP32 has the Wi-Fi driver and not Bluetooth's, and the blocks are what the drivers leave.
    'var m=process.memory(),s=typeof ESP32!="undefined"&&ESP32.getState();' +
      'return[m.total,m.free,!!s&&(!s.Wifi||!!s.BLE&&!!ESP32.enableBLE)]',
  );
  if (!total) return { missing: 'this Espruino does not give its total' };
  const advice = willChange
    ? '; "flash" will change the wireless drivers and so this figure: probe again after it'
    : '';
  return { value: total, remark: `${free} free${advice}` };
}

/** As bench/board-cpu.ts times it: with both variables local, less the cost of the call. */
export async function measureReferenceLoop(repl: Repl): Promise<number> {
  const seconds = await repl.run<number[]>(
    'var bytes=new Uint8Array(32),loop=b=>{for(var i=0;i<32;i++)b[i]^=i},nothing=b=>{},samples=[],' +
      'time=f=>{var start=getTime();f(bytes);return getTime()-start};' +
      `while(samples.length<${LOOP_SAMPLES})samples.push(time(loop)-time(nothing));return samples`,
  );
  return 1000 * median(seconds);
}

const bytes = (...blocks: Uint8Array[]): string =>
  `E.toUint8Array(atob("${Buffer.concat(blocks).toString('base64')}"))`;

async function checkCcm(repl: Repl): Promise<Verdict> {
  const nonce = AES_CIPHER.subarray(0, NONCE_BYTES);
  const { data, tag } = encryptCcm(AES_PLAIN, AES_KEY, nonce, TAG_BYTES);
  const answer = await repl.run<string>(
    `try{var r=AES.ccmEncrypt(${bytes(AES_PLAIN)},${bytes(AES_KEY)},${bytes(nonce)},${TAG_BYTES});` +
      'return new Uint8Array(r.data).join()+","+new Uint8Array(r.tag).join()}catch(e){return""}',
  );
  return answer === [...new Uint8Array(data), ...new Uint8Array(tag)].join()
    ? { outcome: 'passed', detail: 'CCM gives the known result' }
    : { outcome: 'failed', detail: 'no right result in CCM mode. Install Espruino again' };
}

/** Both calls that the firmware makes. Each is given two blocks that must both come out as the known one. */
export async function checkAes(repl: Repl, hasAes: boolean, hasOnlyCcm?: boolean): Promise<Verdict> {
  if (!hasAes)
    return { outcome: 'failed', detail: 'this Espruino was built without it. Install a build that has it' };
  if (hasOnlyCcm) return checkCcm(repl);
  const chained = AES_PLAIN.map((byte, index) => byte ^ AES_CIPHER[index]);
  const answers = await repl.run<string[]>(
    `var key=${bytes(AES_KEY)};try{return[AES.encrypt(${bytes(AES_PLAIN, AES_PLAIN)},key,{mode:"ECB"}),` +
      `AES.encrypt(${bytes(AES_PLAIN, chained)},key)].map(a=>new Uint8Array(a).join())}catch(e){return[]}`,
  );
  const wrong = ['ECB', 'CBC'].filter((_, index) => answers[index] !== [...AES_CIPHER, ...AES_CIPHER].join());
  return wrong.length > 0
    ? { outcome: 'failed', detail: `no right result in ${wrong.join(' or ')} mode. Install Espruino again` }
    : { outcome: 'passed', detail: 'ECB and CBC give the known result' };
}
