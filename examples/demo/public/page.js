import { startJob } from './job.js';

const { CPromise, cpFetch, exclusive, inspectTree, TimeoutError } = window.cpromise;
const byId = id => document.getElementById(id);
const fromTemplate = id => byId(id).content.firstElementChild.cloneNode(true);

let job;
let rows = [];
let loop;

function setState(row, state) {
  row.dataset.state = row.querySelector('.state').textContent = state;
}

function addRow(parent = byId('tree'), task) {
  const item = parent.appendChild(fromTemplate('task'));
  const row = item.firstElementChild;
  row.querySelector('.name').textContent = task.label();
  row.querySelector('button').onclick = () => task.cancel('canceled by you');
  rows.push({ row, task });
  return item.lastElementChild;
}

function drawTree() {
  for (const { row, task } of rows) {
    const { state, progress, waitingFor } = inspectTree(task);
    setState(row, state);
    row.title = waitingFor ? `waiting for ${waitingFor}` : '';
    row.querySelector('progress').value = progress;
    row.querySelector('button').disabled = !task.isPending;
  }
  byId('pause').textContent = job.isPaused ? 'Resume' : 'Pause';
  byId('pause').disabled = byId('timeout').disabled = !job.isPending;
}

function drawRequest({ name, sent, state }) {
  const row = fromTemplate('request');
  row.querySelector('.name').textContent = `/${name}`;
  row.querySelector('.sent').textContent = `${sent / 1024} KiB`;
  setState(row, state);
  return row;
}

function showWhere({ stack }) {
  byId('stack').textContent = stack.replaceAll(`${location.origin}/`, '');
  byId('where').hidden = false;
}

/** Runs the job and keeps the page up to date. A second call cancels all of the first. */
const start = exclusive(function* (name) {
  const run = Math.random().toString(36).slice(2);
  rows = [];
  byId('tree').replaceChildren();
  byId('result').textContent = '';
  byId('where').hidden = true;
  job = startJob(name, run, addRow);
  job.catch(showWhere, TimeoutError);
  job.then(String, error => (this.isCanceled ? '' : error.message)).then(text => (byId('result').textContent = text));

  for (let isActive = true; isActive; yield CPromise.delay(80)) {
    const wasPending = job.isPending;
    drawTree();
    const requests = yield cpFetch(`/requests?run=${run}`).then(response => response.json());
    byId('requests').replaceChildren(...requests.map(drawRequest));
    isActive = wasPending || requests.some(request => request.state === 'open');
  }
});

byId('controls').onsubmit = event => {
  event.preventDefault();
  start(byId('name').value)
    .canceled()
    .catch(error => (byId('result').textContent = error.message));
};

byId('pause').onclick = () => job.resume() || job.pause();

byId('timeout').onclick = () => {
  const seconds = byId('limit').valueAsNumber;
  if (seconds >= 0) job.timeout(seconds * 1000);
  else byId('result').textContent = 'The time limit must be a number of seconds, 0 or more';
};

byId('spin').onclick = () => {
  if (loop?.cancel()) return;
  loop = CPromise.from(function* () {
    let rounds = 0;
    byId('spin').textContent = 'Stop the loop';
    try {
      for (;;) {
        if (++rounds % 10_000 === 0) byId('rounds').textContent = `${rounds.toLocaleString('en')} rounds`;
        yield;
      }
    } finally {
      byId('rounds').textContent = `Stopped after ${rounds.toLocaleString('en')} rounds`;
      byId('spin').textContent = 'Start a busy loop';
    }
  });
};
