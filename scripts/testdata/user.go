// This program stands for a user's module in scripts/check-install. It minimises
// x + y on a disc, with the QP backend that its argument names.
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/fsqp/fsqp/core"
	"github.com/fsqp/fsqp/qpbackend"
)

func main() {
	qp, err := qpbackend.Lookup(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	r, err := core.Solve(context.Background(), &core.Problem{
		Start:       []float64{1, 0},
		Objective:   func(x []float64) float64 { return x[0] + x[1] },
		Constraints: func(dst, x []float64) { dst[0] = x[0]*x[0] + x[1]*x[1] },
		RowUpper:    []float64{2},
	}, &core.Options{QP: qp})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %v %.6f\n", r.QP.Name, r.Status, r.Objective)
}
