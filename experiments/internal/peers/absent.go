//go:build !peers || !cgo

package peers

import "time"

// All returns the peers that are built in: none without the tag peers.
func All() []Peer { return nil }

// Crossing is zero without the tag peers, as nothing calls back.
func Crossing() time.Duration { return 0 }
