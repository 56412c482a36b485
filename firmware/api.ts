// What a user's board code gets when it imports the package. index.ts offers the same to the host.
export { AGE_BYTES, readAgeMs } from '../protocols/link/age.ts';
export { BROADCAST } from '../protocols/link/frame.ts';
