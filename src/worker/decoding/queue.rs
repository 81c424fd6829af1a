//! The pool's [`Queue`]: begun jobs go before new ones, and only so many may be begun at once.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex};

pub struct Queue<T> {
    state: Mutex<State<T>>,
    changed: Condvar,
}

struct State<T> {
    new: VecDeque<T>,
    resumed: VecDeque<T>,
    /// How many more jobs may be begun.
    permits: usize,
    closed: bool,
}

impl<T> Queue<T> {
    pub fn new(permits: usize) -> Self {
        let state = State {
            new: VecDeque::new(),
            resumed: VecDeque::new(),
            permits,
            closed: false,
        };
        Self {
            state: Mutex::new(state),
            changed: Condvar::new(),
        }
    }

    pub fn push_new(&self, job: T) {
        self.state.lock().unwrap().new.push_back(job);
        self.changed.notify_one();
    }

    pub fn push_resumed(&self, job: T) {
        self.state.lock().unwrap().resumed.push_back(job);
        self.changed.notify_one();
    }

    /// Gives back the permit of a job that is complete.
    pub fn finish_one(&self) {
        let mut state = self.state.lock().unwrap();
        state.permits += 1;
        if !state.new.is_empty() {
            self.changed.notify_one();
        }
    }

    pub fn close(&self) {
        self.state.lock().unwrap().closed = true;
        self.changed.notify_all();
    }

    /// Blocks until there is a job to work on, or the queue is closed.
    pub fn pop(&self) -> Option<T> {
        let mut state = self.state.lock().unwrap();
        while !state.closed {
            if let Some(job) = state.resumed.pop_front() {
                return Some(job);
            }
            if state.permits > 0
                && let Some(job) = state.new.pop_front()
            {
                state.permits -= 1;
                return Some(job);
            }
            state = self.changed.wait(state).unwrap();
        }
        None
    }
}
