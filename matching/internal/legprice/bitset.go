package legprice

// bitset is a set of small whole numbers. A member moved out of its range is lost.
type bitset []uint64

func (b bitset) add(n int64) { b[n/64] |= 1 << (n % 64) }

func (b bitset) has(n int64) bool { return n >= 0 && b.word(int(n/64))&(1<<(n%64)) != 0 }

func (b bitset) word(i int) uint64 {
	if i < 0 || i >= len(b) {
		return 0
	}
	return b[i]
}

// addMultiples adds n + k*step for every member n and every k up to count. It
// takes k in doubling parts, so it makes about log2(count) passes.
func (b bitset) addMultiples(step, count int64) {
	for part := int64(1); count > 0; part *= 2 {
		k := min(part, count)
		b.addShifted(k * step)
		count -= k
	}
}

// addShifted adds n + by for every member n. It walks against the shift, so
// that it reads each word before it writes it.
func (b bitset) addShifted(by int64) {
	words, bits := int(abs(by)/64), abs(by)%64
	if by > 0 {
		for i := len(b) - 1; i >= words; i-- {
			b[i] |= b[i-words]<<bits | b.word(i-words-1)>>(64-bits)
		}
		return
	}
	for i := 0; i+words < len(b); i++ {
		b[i] |= b[i+words]>>bits | b.word(i+words+1)<<(64-bits)
	}
}
