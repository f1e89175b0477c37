package lpbackend

import "github.com/fsqp/fsqp/internal/interior"

func init() {
	built["interior"] = Backend{Name: "interior", New: func() Solver { return &adapter{engine: new(interior.Solver)} }}
}
