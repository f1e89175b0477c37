//go:build netlib && cgo

package qpbackend

import "github.com/fsqp/fsqp/lapack"

func init() { addActiveSet("lapack", lapack.OpenBLAS{}) }
