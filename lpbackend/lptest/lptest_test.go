package lptest_test

import (
	"testing"

	"github.com/fsqp/fsqp/lpbackend"
	"github.com/fsqp/fsqp/lpbackend/lptest"
)

func TestBuiltin(t *testing.T) {
	for _, b := range lpbackend.Builtin() {
		t.Run(b.Name, func(t *testing.T) { lptest.Run(t, b) })
	}
}
