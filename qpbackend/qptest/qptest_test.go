package qptest_test

import (
	"testing"

	"github.com/fsqp/fsqp/qpbackend"
	"github.com/fsqp/fsqp/qpbackend/qptest"
)

func TestBuiltin(t *testing.T) {
	for _, b := range qpbackend.Builtin() {
		t.Run(b.Name, func(t *testing.T) { qptest.Run(t, b) })
	}
}
