//go:build clp && netlib && cgo

package suite

func init() {
	backendPairs = append(backendPairs, [2]string{"clp", "lapack"}, [2]string{"clp", "clp"})
}
