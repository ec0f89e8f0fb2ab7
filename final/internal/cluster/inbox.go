package cluster

import "sync"

// inbox is how the bus's goroutines reach the member. It is [reactor.Loop.Post]
// with a queue of its own, which can be emptied while a script holds up the loop.
type inbox struct {
	postToLoop func(func())

	mu     sync.Mutex
	jobs   []func()
	posted bool // the loop has been asked to run them, and has yet to
}

// post may be called by any goroutine.
func (in *inbox) post(job func()) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.jobs = append(in.jobs, job)
	if !in.posted {
		in.posted = true
		in.postToLoop(in.runPosted)
	}
}

func (in *inbox) runPosted() {
	in.mu.Lock()
	in.posted = false
	in.mu.Unlock()
	in.run()
}

func (in *inbox) run() {
	in.mu.Lock()
	jobs := in.jobs
	in.jobs = nil
	in.mu.Unlock()
	for _, job := range jobs {
		job()
	}
}
