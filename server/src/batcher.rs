//! Lets the requests that arrive together share their statements. A statement costs Postgres far more to start
//! than to run for one more account. A lone request waits for nothing, and none joins a batch that has begun, so
//! each sees all that was committed before it came.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::sync::{OwnedMutexGuard, Semaphore, oneshot};

use crate::app::App;
use crate::http::{Problem, Result};

const MAX_WAITING: usize = 20_000;
const MAX_RUNNING: usize = 6;
/// A batch that takes longer is probably waiting for a lock, and the next starts beside it.
const PATIENCE: Duration = Duration::from_millis(25);

/// While one batch holds this, the next one gathers.
pub type Turn = Option<OwnedMutexGuard<()>>;

pub trait Batched: Send + Sync + Sized + 'static {
    type Answer: Send;
    /// The most in one batch. One that is full waits for no turn.
    const MOST: usize;
    /// An answer for each, in order.
    fn run(app: &App, all: &[Self], turn: Turn) -> impl Future<Output = Result<Vec<Result<Self::Answer>>>> + Send;
}

type Waiting<T> = (T, oneshot::Sender<Result<<T as Batched>::Answer>>);

pub struct Batcher<T: Batched>(Arc<Inner<T>>);

struct Inner<T: Batched> {
    waiting: Mutex<Vec<Waiting<T>>>,
    turn: Arc<tokio::sync::Mutex<()>>,
    running: Semaphore,
}

impl<T: Batched> Default for Batcher<T> {
    fn default() -> Self {
        Self(Arc::new(Inner { waiting: Mutex::default(), turn: Arc::default(), running: Semaphore::new(MAX_RUNNING) }))
    }
}

impl<T: Batched> Batcher<T> {
    pub async fn ask(&self, app: &App, request: T) -> Result<T::Answer> {
        let (sender, answer) = oneshot::channel();
        {
            let mut waiting = self.0.waiting.lock().unwrap();
            if waiting.len() >= MAX_WAITING {
                return Err(Problem::too_many("overloaded", "too many requests are waiting; try again"));
            }
            // There is one task for every batch's worth of requests that wait.
            if waiting.len().is_multiple_of(T::MOST) {
                app.tasks.spawn(self.0.clone().serve(app.clone()));
            }
            waiting.push((request, sender));
        }
        answer.await.map_err(Problem::internal)?
    }
}

impl<T: Batched> Inner<T> {
    async fn serve(self: Arc<Self>, app: App) {
        let is_full = self.waiting.lock().unwrap().len() >= T::MOST;
        let turn =
            if is_full { None } else { tokio::time::timeout(PATIENCE, self.turn.clone().lock_owned()).await.ok() };
        let _running = self.running.acquire().await;
        let (requests, senders): (Vec<T>, Vec<_>) = {
            let mut waiting = self.waiting.lock().unwrap();
            let length = waiting.len().min(T::MOST);
            waiting.drain(..length).unzip()
        };
        let answers = match T::run(&app, &requests, turn).await {
            Ok(answers) => answers,
            // A commit may have gone through, so only the callers, with their keys, can try again.
            Err(problem) if problem.status() == Problem::unavailable().status() || requests.len() == 1 => {
                requests.iter().map(|_| Err(problem.clone())).collect()
            }
            // Something in one account failed the statement. Alone, it fails no other.
            Err(_) => {
                let mut answers = Vec::new();
                for alone in requests.chunks(1) {
                    answers.extend(T::run(&app, alone, None).await.unwrap_or_else(|problem| vec![Err(problem)]));
                }
                answers
            }
        };
        for (sender, answer) in senders.into_iter().zip(answers) {
            let _ = sender.send(answer);
        }
    }
}
