package suggest

import "testing"

func TestClosest(t *testing.T) {
	names := []string{"x", "cost", "costs", "hs071", "max_iter"}
	for word, want := range map[string]string{
		"X": "x", "y": "", "cots": "cost", "costss": "costs", "sh071": "hs071", "MAXITER": "max_iter", "price": "", "": "",
	} {
		if got, ok := Closest(word, names); got != want || ok != (want != "") {
			t.Errorf("Closest(%q) = %q, %v, want %q", word, got, ok, want)
		}
	}
}
