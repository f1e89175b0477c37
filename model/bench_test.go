package model_test

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/fsqp/fsqp/model"
)

// chainNL writes a .nl file of about 100 bytes for each of its n variables:
// min Σ (exp(xⱼ) − xⱼ₊₁)⁴ subject to xⱼ/(1 + xⱼ₊₁²) <= j.
func chainNL(n int) []byte {
	var b bytes.Buffer
	m := n - 1
	fmt.Fprintf(&b, "g3 1 1 0\n%d %d 1 0 0\n%[2]d 1\n0 0\n%[1]d %[1]d %[1]d\n0 0 0 1\n0 0 0 0 0\n%[3]d 0\n0 0\n0 0 0 0 0\n", n, m, 2*m)
	for j := range m {
		fmt.Fprintf(&b, "C%d\no3\nv%[1]d\no0\nn1\no5\nv%d\nn2\nJ%[1]d 2\n%[1]d 0\n%[2]d 0\n", j, j+1)
	}
	fmt.Fprintf(&b, "O0 0\no54\n%d\n", m)
	for j := range m {
		fmt.Fprintf(&b, "o5\no1\no44\nv%d\nv%d\nn4\n", j, j+1)
	}
	b.WriteString("r\n")
	for j := range m {
		fmt.Fprintf(&b, "1 %d\n", j)
	}
	b.WriteString("b\n")
	b.Write(bytes.Repeat([]byte("3\n"), n))
	return b.Bytes()
}

// BenchmarkReadNL reads and compiles files of about 2 and 20 MB.
func BenchmarkReadNL(b *testing.B) {
	for _, n := range []int{20_000, 200_000} {
		b.Run(fmt.Sprintf("n=%d", n), func(b *testing.B) {
			file := chainNL(n)
			b.SetBytes(int64(len(file)))
			b.ReportAllocs()
			for b.Loop() {
				if _, err := model.Read(bytes.NewReader(file), "chain.nl", nil); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
