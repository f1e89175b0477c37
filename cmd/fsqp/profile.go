package main

import (
	"bytes"
	"errors"
	"io"
	"runtime"
	"runtime/pprof"
	"runtime/trace"

	"github.com/spf13/cobra"

	"github.com/fsqp/fsqp/core"
	"github.com/fsqp/fsqp/internal/atomicfile"
)

// profiles holds the paths of the profiles to take; an empty one is not taken.
type profiles struct{ cpu, memory, trace string }

func (p *profiles) addTo(cmd *cobra.Command) {
	cmd.Flags().StringVar(&p.cpu, "cpuprofile", "", "write a CPU profile of the solve, labelled by phase and backend, to this `file`")
	cmd.Flags().StringVar(&p.memory, "memprofile", "", "write a profile of the solve's allocations to this `file`")
	cmd.Flags().StringVar(&p.trace, "trace", "", "write an execution trace of the solve to this `file`")
}

// start begins the profiles. They stay in memory until stop writes the files.
func (p *profiles) start(opts *core.Options) (stop func() error, err error) {
	var cpu, events bytes.Buffer
	opts.ProfileLabels = p.cpu != ""
	if p.cpu != "" {
		err = pprof.StartCPUProfile(&cpu)
	}
	if p.trace != "" {
		err = errors.Join(err, trace.Start(&events))
	}
	if p.memory != "" {
		// A solve allocates seldom, so the default sampling would miss most of it.
		runtime.MemProfileRate = 1
	}
	return func() error {
		trace.Stop()
		pprof.StopCPUProfile()
		return errors.Join(save(p.memory, writeAllocations), save(p.cpu, contents(&cpu)), save(p.trace, contents(&events)))
	}, err
}

func save(path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	return atomicfile.Write(path, write)
}

func contents(b *bytes.Buffer) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := b.WriteTo(w)
		return err
	}
}

func writeAllocations(w io.Writer) error {
	runtime.GC() // the profile ends at the last collection
	return pprof.Lookup("allocs").WriteTo(w, 0)
}
