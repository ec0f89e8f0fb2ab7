package aof

import "runtime"

// giveWay lets the task that has just started run on the loop's own thread.
//
// A short write takes less time than waking another thread for it and being woken
// in return. If it does take long, the scheduler runs the loop on another thread
// meanwhile, so the disk still never blocks it.
func (w *worker) giveWay() {
	runtime.Gosched()
	if len(w.result) > 0 {
		w.finish(<-w.result) // so that its replies leave in this very turn
	}
}
