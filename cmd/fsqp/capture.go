package main

import (
	"path/filepath"

	"github.com/fsqp/fsqp/core"
	"github.com/fsqp/fsqp/internal/replay"
)

// startCapture makes a solve save its subproblems in dir, if one is given. They
// name the model without its folder, as they may be passed on to others.
func startCapture(dir, model string, opts *core.Options) (finish func() error, err error) {
	if dir == "" {
		return func() error { return nil }, nil
	}
	return replay.Capture(dir, filepath.Base(model), opts)
}
