package experiments

import (
	"context"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/fsqp/fsqp/experiments/internal/plan"
	"github.com/fsqp/fsqp/experiments/internal/record"
	"github.com/fsqp/fsqp/experiments/internal/worker"
)

// runJobs measures each job that has no row in the journal yet, and saves its row.
func runJobs(ctx context.Context, jobs []plan.Job, journal *record.Journal, log io.Writer) error {
	progress := newProgress(log, len(jobs), len(journal.Rows), journal.Setup.Missing)
	defer progress.clear()
	var supervisor worker.Supervisor
	defer supervisor.Close()
	obstacles := obstacles{}
	for _, job := range jobs {
		row, ready := journal.Find(job.Key), true
		if row == nil {
			progress.show(job.Key, len(journal.Rows))
			var err error
			if row = obstacles.rowFor(job.Key); row == nil {
				if row, ready, err = supervisor.Measure(ctx, job); err != nil {
					return fmt.Errorf("stopped with %d of %d rows saved; the same command resumes: %w", len(journal.Rows), len(jobs), err)
				}
				progress.noteLoss(row)
			}
			if err := journal.Append(row); err != nil {
				return err
			}
		}
		obstacles.learn(row, ready)
	}
	return nil
}

// obstacles remembers the rows that make others pointless, by what those others
// have in common with them.
type obstacles map[record.Key]*record.Row

// anySize is shared by the same measurement at every size. Sizes run upwards, so
// a solver that ran out of time at one is spared the rest.
func anySize(k record.Key) record.Key {
	k.Size = 0
	return k
}

// anySolver is shared by the rows that need the same preparation.
func anySolver(k record.Key) record.Key {
	shared := record.Key{Experiment: k.Experiment, Instance: k.Instance}
	if k.QP == "" && k.LP != "" {
		shared.Variant = "captured LPs"
	}
	return shared
}

func (o obstacles) learn(row *record.Row, ready bool) {
	switch {
	case !ready && row.Status != record.Crashed: // a crash may be the last backend's doing
		o[anySolver(row.Key)] = row
	case row.Size > 0 && (row.Status == record.TimeLimit || row.Status == record.Hung):
		o[anySize(row.Key)] = row
	}
}

// rowFor returns the row of a job that need not be tried, or nil.
func (o obstacles) rowFor(k record.Key) *record.Row {
	if before := o[anySolver(k)]; before != nil {
		return &record.Row{Key: k, Status: record.Skipped, Note: "the problem could not be prepared: " + before.Note}
	}
	if before := o[anySize(k)]; before != nil {
		return &record.Row{Key: k, Status: record.Skipped, Note: fmt.Sprintf("out of time at size %d", before.Size)}
	}
	return nil
}

// progress keeps one line up to date on a terminal, and elsewhere prints one
// every few seconds.
type progress struct {
	log         io.Writer
	terminal    bool
	total       int
	began, last time.Time
}

func newProgress(log io.Writer, total, saved int, missing []string) *progress {
	p := &progress{log: log, total: total, began: time.Now()}
	if f, ok := log.(*os.File); ok {
		info, err := f.Stat()
		p.terminal = err == nil && info.Mode()&os.ModeCharDevice != 0
	}
	for _, backend := range missing {
		fmt.Fprintf(log, "Not in this build, so left out: %s.\n", backend)
	}
	if saved > 0 {
		fmt.Fprintf(log, "Resuming: %d of %d rows are saved from this build and these options (--fresh measures them again).\n", saved, total)
	}
	return p
}

const lineWidth = 79

func (p *progress) show(k record.Key, done int) {
	pause, layout := 5*time.Second, "%.*s\n"
	if p.terminal {
		pause, layout = 100*time.Millisecond, "%-[1]*.[1]*s\r"
	}
	if time.Since(p.last) >= pause {
		p.last = time.Now()
		fmt.Fprintf(p.log, layout, lineWidth, fmt.Sprintf("%4.0f s  row %d of %d: %s", time.Since(p.began).Seconds(), done+1, p.total, k))
	}
}

func (p *progress) clear() {
	if p.terminal {
		fmt.Fprintf(p.log, "%*s\r", lineWidth, "")
	}
}

func (p *progress) noteLoss(row *record.Row) {
	if row.Lost() {
		p.clear()
		fmt.Fprintf(p.log, "%s: %s: %s\n", row.Key, row.Status, row.Note)
	}
}
