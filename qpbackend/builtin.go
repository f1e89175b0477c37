package qpbackend

import (
	"fmt"
	"strings"
)

// known lists the backends in display order, each with the build tag it needs.
var known = []struct{ name, tag string }{{"activeset", ""}, {"interior", ""}, {"lapack", "netlib"}, {"clp", "clp"}}

// built holds the backends of this build. Each one's file adds it in init, and
// nothing changes it afterwards.
var built = map[string]Backend{}

// Builtin returns the backends that this program was built with.
func Builtin() []Backend {
	var all []Backend
	for _, k := range known {
		if b, ok := built[k.name]; ok {
			all = append(all, b)
		}
	}
	return all
}

// Lookup returns the built-in backend of that name, or the zero Backend for
// "auto". The error for one that is not built in names the build tag it needs.
func Lookup(name string) (Backend, error) {
	if b, ok := built[name]; ok || name == "auto" {
		return b, nil
	}
	names := []string{"auto"}
	for _, k := range known {
		if k.name == name {
			return Backend{}, fmt.Errorf("QP backend %q is not built in: build with cgo and -tags %s", name, k.tag)
		}
		names = append(names, k.name)
	}
	return Backend{}, fmt.Errorf("unknown QP backend %q: choose from %s", name, strings.Join(names, ", "))
}
