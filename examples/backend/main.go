// Backend adds a QP solver of its own to the experiments. It uses only exported
// names, so its two files can be copied into any module:
//
//	go run ./examples/backend --problems=hs,planted
//
// It takes the flags of "fsqp experiments". With -tags clp,netlib the C backends
// join the comparison too.
package main

import (
	"context"
	"flag"
	"log"
	"os"
	"os/signal"

	"github.com/fsqp/fsqp/experiments"
	"github.com/fsqp/fsqp/qpbackend"
)

func main() {
	c := experiments.Comparison{QP: []qpbackend.Backend{
		{Name: "admm", Dense: true, New: func() qpbackend.Solver { return admm{} }},
	}}
	c.Flags(flag.CommandLine)
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if err := c.Run(ctx, os.Stdout, os.Stderr); err != nil {
		log.Fatal(err)
	}
}
