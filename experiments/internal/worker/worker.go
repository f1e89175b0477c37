// Package worker measures rows in a second process, so that a crash in C or a
// backend that ignores its time limit costs one row and not the run.
//
// The worker is the same executable with the same arguments, told apart by an
// environment variable. It reads jobs from its standard input, one JSON value
// each, and answers each twice on its standard output: when the problem is
// ready, and with the row.
package worker

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"

	"github.com/fsqp/fsqp/experiments/internal/plan"
	"github.com/fsqp/fsqp/experiments/internal/record"
)

const (
	variable = "FSQP_EXPERIMENTS_WORKER"
	// marker starts a reply, to tell it from whatever a backend prints.
	marker = "\x1efsqp "
)

// reply has no row when it says that the problem is ready.
type reply struct{ Row *record.Row }

// Called reports whether this process was started as a worker.
func Called() bool { return os.Getenv(variable) != "" }

// Serve answers jobs with measure, which calls ready once the problem is built
// and the time limit starts. Serve never returns: the process ends with its
// input, even in the middle of a job, so that it cannot outlive a killed parent.
func Serve(measure func(job plan.Job, ready func()) *record.Row) {
	jobs := make(chan plan.Job)
	go func() {
		for in := json.NewDecoder(os.Stdin); ; {
			var job plan.Job
			if in.Decode(&job) != nil {
				os.Exit(0)
			}
			jobs <- job
		}
	}()
	for job := range jobs {
		send(reply{measure(job, func() { send(reply{}) })})
	}
}

func send(r reply) {
	text, err := json.Marshal(r)
	if err == nil {
		_, err = fmt.Printf("\n%s%s\n", marker, text)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "cannot send the row:", err)
		os.Exit(1)
	}
}

// receive passes on the replies in r until it ends.
func receive(r io.Reader, replies chan<- reply) {
	defer close(replies)
	for in := bufio.NewReader(r); ; {
		text, err := in.ReadBytes('\n')
		if err != nil {
			return
		}
		var next reply
		if len(text) > len(marker) && string(text[:len(marker)]) == marker &&
			json.Unmarshal(text[len(marker):], &next) == nil {
			replies <- next
		}
	}
}
