package mod

import "slices"

// table numbers distinct tuples of one length in the order of their arrival.
// The zero value is empty.
type table struct {
	size    int
	members []member // the tuples, end to end
	buckets []bucket // open addressing
	recent  int      // the tuple that was found last
}

type bucket struct {
	hash   uint32
	number int32 // one more than the tuple's, or 0 if the bucket is empty
}

func (t *table) at(i int) []member {
	dim := len(t.members) / t.size
	return t.members[i*dim : (i+1)*dim]
}

func (t *table) holds(i int, tuple []member) bool {
	return slices.Equal(t.members[i*len(tuple):][:len(tuple)], tuple)
}

// find returns the number of a tuple, or -1. Loops mostly ask for tuples in
// order, so it tries the last one and the next before a bucket, which in a large
// table is a cache miss.
func (t *table) find(tuple []member) int {
	switch {
	case t.size == 0:
		return -1
	case t.holds(t.recent, tuple):
	case t.recent+1 < t.size && t.holds(t.recent+1, tuple):
		t.recent++
	default:
		b := t.probe(tuple, hash(tuple))
		if b.number == 0 {
			return -1
		}
		t.recent = int(b.number) - 1
	}
	return t.recent
}

// add returns the number of a tuple, and whether it is new.
func (t *table) add(tuple []member) (i int, added bool) {
	if 3*t.size >= 2*len(t.buckets)-1 {
		t.grow()
	}
	h := hash(tuple)
	b := t.probe(tuple, h)
	if added = b.number == 0; added {
		t.members = append(t.members, tuple...)
		t.size++
		*b = bucket{h, int32(t.size)}
	}
	return int(b.number) - 1, added
}

func (t *table) grow() {
	old := t.buckets
	t.buckets = make([]bucket, max(4, 2*len(old)))
	mask := uint32(len(t.buckets) - 1)
	for _, b := range old {
		i := b.hash
		for b.number != 0 && t.buckets[i&mask].number != 0 {
			i++
		}
		if b.number != 0 {
			t.buckets[i&mask] = b
		}
	}
}

// probe returns the bucket that holds the tuple, or the empty one that would.
func (t *table) probe(tuple []member, h uint32) *bucket {
	for i, mask := h, uint32(len(t.buckets)-1); ; i++ {
		if b := &t.buckets[i&mask]; b.number == 0 || b.hash == h && t.holds(int(b.number)-1, tuple) {
			return b
		}
	}
}

func hash(tuple []member) uint32 {
	var h uint64
	for _, m := range tuple {
		h = (h ^ uint64(m) ^ uint64(m)>>32) * 0x9e3779b97f4a7c15
		h = (h ^ h>>32) * 0xd6e8feb86659fd93
	}
	return uint32(h >> 32)
}
