//! Lets the usage requests that arrive together share one transaction. A request is still answered only after
//! its count has committed, and a lone request waits for nothing.

use std::collections::VecDeque;
use std::sync::Mutex;
use std::time::Duration;

use tokio::sync::oneshot;

use super::count::{Entry, count};
use crate::accounts::SYSTEM;
use crate::app::App;
use crate::http::{Problem, Reply, Result};

const MAX_WAITING: usize = 20_000;
const BATCH: usize = 250;
const MAX_RUNNERS: usize = 4;
/// A batch that takes longer is probably waiting for a lock, and another runner starts beside it.
const PATIENCE: Duration = Duration::from_millis(25);

type Waiting = (Entry, oneshot::Sender<Result<Reply>>);

#[derive(Default)]
pub struct Queue(Mutex<State>);

#[derive(Default)]
struct State {
    waiting: VecDeque<Waiting>,
    runners: usize,
}

impl App {
    pub async fn count_usage(&self, entry: Entry) -> Result<Reply> {
        let (sender, mut answer) = oneshot::channel();
        {
            let mut state = self.usage.0.lock().unwrap();
            if state.waiting.len() >= MAX_WAITING {
                return Err(Problem::too_many("overloaded", "too many usage requests are waiting; try again"));
            }
            state.waiting.push_back((entry, sender));
        }
        self.start_runner(1);
        let answer = match tokio::time::timeout(PATIENCE, &mut answer).await {
            Ok(answer) => answer,
            Err(_) => {
                self.start_runner(MAX_RUNNERS);
                answer.await
            }
        };
        answer.map_err(Problem::internal)?
    }

    fn start_runner(&self, most: usize) {
        let mut state = self.usage.0.lock().unwrap();
        if state.runners < most && !state.waiting.is_empty() {
            state.runners += 1;
            self.tasks.spawn(run(self.clone()));
        }
    }
}

async fn run(app: App) {
    loop {
        let batch: Vec<Waiting> = {
            let mut state = app.usage.0.lock().unwrap();
            if state.waiting.is_empty() {
                state.runners -= 1;
                return;
            }
            let length = state.waiting.len().min(BATCH);
            state.waiting.drain(..length).collect()
        };
        // A task of its own, so that a panic fails this batch and not the queue.
        let _ = tokio::spawn(answer(app.clone(), batch)).await;
    }
}

async fn answer(app: App, batch: Vec<Waiting>) {
    let (entries, senders): (Vec<_>, Vec<_>) = batch.into_iter().unzip();
    let answers = match commit(&app, &entries.iter().collect::<Vec<_>>()).await {
        Ok(answers) => answers,
        // The commit itself may have gone through, so only the callers, with their keys, can try again.
        Err(problem) if problem.status() == Problem::unavailable().status() || entries.len() == 1 => {
            vec![Err(problem); entries.len()]
        }
        // Something in one entry's account failed the statement. Alone, it fails no other.
        Err(_) => {
            let mut answers = Vec::new();
            for entry in &entries {
                answers.extend(commit(&app, &[entry]).await.unwrap_or_else(|problem| vec![Err(problem)]));
            }
            answers
        }
    };
    for (sender, answer) in senders.into_iter().zip(answers) {
        let _ = sender.send(answer);
    }
}

async fn commit(app: &App, entries: &[&Entry]) -> Result<Vec<Result<Reply>>> {
    let mut work = app.work(SYSTEM).await?;
    let answers = count(&mut work, entries).await?;
    work.commit().await?;
    Ok(answers)
}
