// Package property runs the tests' rapid properties from a fixed seed, so that a
// commit passes or fails on every run alike. To look further, choose others:
//
//	RAPID_SEED=7 RAPID_CHECKS=10000 go test ./core
package property

import (
	"flag"
	"sync"
	"testing"

	"pgregory.net/rapid"
)

var fixSeed = sync.OnceValue(func() error {
	seed := flag.Lookup("rapid.seed").Value
	if seed.String() != "0" {
		return nil
	}
	return seed.Set("1")
})

// Check is rapid.Check, with the seed 1 unless another was asked for.
func Check(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if err := fixSeed(); err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, property)
}
