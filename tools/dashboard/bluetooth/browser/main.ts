import { Repl } from '../../../flash/repl.ts';
import { boot, type SelfTest } from '../../../flash/self-test.ts';
import { upload } from '../../../flash/upload.ts';
import { UserError } from '../../../user-error.ts';
import { call, signIn } from '../../../web/browser/api.ts';
import { FILES_PATH, type Job, JOB_PATH, RESULT_PATH } from '../messages.ts';
import { BluetoothConsole } from './bluetooth-console.ts';
import { element, failActiveStep, resetSteps, setStep, showJob, showOutcome, showProgress } from './view.ts';

const PROMPT_MS = 8000;
const LOW_BATTERY_PERCENT = 20;

const messageOf = (error: unknown): string => (error instanceof UserError ? error.message : String(error));

function describeBattery(percent: number | undefined): string {
  if (percent === undefined) return 'Connected.';
  return `Battery at ${Math.round(percent)} %${percent < LOW_BATTERY_PERCENT ? ': replace it soon' : ''}.`;
}

async function putNode(link: BluetoothConsole, job: Job, notices: string[]): Promise<SelfTest> {
  const repl = new Repl(link);
  if (!(await repl.knock(PROMPT_MS)))
    throw new UserError('Espruino does not answer. Unlock the board, which also gets past other code on it.');
  setStep('connect', 'done', describeBattery(link.batteryPercent));
  setStep('prepare', 'active');
  let isWriting = false;
  const identity = await upload(
    repl,
    { ...job, settingsFiles: () => call('POST', FILES_PATH) },
    {
      onStep: (text) => setStep(isWriting ? 'write' : 'prepare', isWriting ? 'done' : 'active', text),
      onNotice: (text) => notices.push(text),
      onProgress(writtenBytes, totalBytes) {
        isWriting = true;
        setStep('prepare', 'done');
        showProgress(writtenBytes, totalBytes);
      },
    },
  );
  setStep('prepare', 'done', `Espruino ${identity.version} for ${identity.board}.`);
  setStep('test', 'active');
  return boot(repl);
}

function showSelfTest({ node }: Job, { passed, complaints }: SelfTest, notices: string[]): void {
  if (passed) {
    setStep('test', 'done', 'The radio answered.');
    setStep('lock', 'done', 'Nobody can connect until you unlock it.');
    showOutcome('good', `${node.name} is flashed and running`, [
      ...notices,
      ...complaints,
      'You can close this page.',
    ]);
    return;
  }
  setStep('test', 'failed');
  setStep('lock', 'waiting', 'Not confirmed. Take the battery out and put it back to be sure.');
  showOutcome('bad', `${node.name} is flashed, but its self-test failed`, [
    ...notices,
    ...(complaints.length ? complaints : ['It said nothing when it started.']),
    'Check the wiring, unlock the board, and run "hearthmesh flash" again.',
  ]);
}

/** Gives whether the board was flashed. */
async function flash(job: Job): Promise<boolean> {
  resetSteps();
  setStep('connect', 'active', 'Choose the board in the browser’s list.');
  let link: BluetoothConsole | undefined;
  const notices: string[] = [];
  try {
    link = await BluetoothConsole.open();
    const selfTest = await putNode(link, job, notices);
    showSelfTest(job, selfTest, notices);
    // The board is flashed whether or not the command is still there to be told.
    void call('POST', RESULT_PATH, selfTest).catch(console.error);
    return true;
  } catch (error) {
    failActiveStep();
    const warning =
      'Until a flash is finished, anyone in Bluetooth range can read a key that is on the board.';
    showOutcome('bad', 'Not flashed', [messageOf(error), ...notices, ...(link ? [warning] : [])]);
    return false;
  } finally {
    // This is what makes the firmware lock the console.
    link?.close();
  }
}

async function start(): Promise<void> {
  // First, so that the address stays unused and can be copied to another browser.
  if (!navigator.bluetooth || !(await navigator.bluetooth.getAvailability())) {
    element(navigator.bluetooth ? 'no-adapter' : 'unsupported').hidden = false;
    return;
  }
  await signIn();
  const job = await call<Job>('GET', JOB_PATH);
  showJob(job);
  resetSteps();
  element('flasher').hidden = false;
  const button = element('flash');
  const holdPage = (event: Event): void => event.preventDefault();
  button.addEventListener('click', async () => {
    button.hidden = true;
    addEventListener('beforeunload', holdPage);
    button.hidden = await flash(job);
    removeEventListener('beforeunload', holdPage);
    button.textContent = 'Try again';
    button.focus();
  });
}

// Pasting the whole address into an open page changes only its fragment.
addEventListener('hashchange', () => location.reload());
start().catch((error: unknown) =>
  showOutcome('bad', 'This page cannot flash', [
    messageOf(error),
    'Run "hearthmesh flash" for a new address.',
  ]),
);
