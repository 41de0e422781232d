package frame

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"strikebook/internal/testaid"
)

var testKind = Kind{Name: "test file", Magic: "SBTEST\r\n", Format: 1}

func encode(t testing.TB, kind Kind, parts ...[]byte) []byte {
	var out bytes.Buffer
	w := NewWriter(&out, kind)
	for _, part := range parts {
		if err := w.WriteValue(part); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func decode(data []byte) error {
	r, err := NewReader(bytes.NewReader(data), testKind)
	for err == nil {
		_, err = r.ReadField(1 << 30)
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func TestAStreamComesBackWhateverItsSizeAndEntropy(t *testing.T) {
	for _, size := range []int{0, 1, blockBytes - 1, blockBytes, 3*blockBytes + 7} {
		noise := make([]byte, size)
		_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
		for _, data := range [][]byte{noise, make([]byte, size)} {
			r, err := NewReader(bytes.NewReader(encode(t, testKind, data)), testKind)
			var back []byte
			if err == nil {
				err = errors.Join(r.ReadValue(&back), r.Drain())
			}
			if err != nil || !bytes.Equal(back, data) {
				t.Errorf("%d bytes came back as %d: %v", size, len(back), err)
			}
		}
	}
}

func TestEveryFlippedBitAndEveryCutIsDamage(t *testing.T) {
	data := encode(t, testKind, []byte("first"), []byte("second"))
	for bit := range 8 * len(data) {
		flipped := slices.Clone(data)
		flipped[bit/8] ^= 1 << (bit % 8)
		for _, damaged := range [][]byte{flipped, data[:bit/8], append(slices.Clone(data), 0)} {
			if err := decode(damaged); !errors.Is(err, ErrDamaged) {
				t.Fatalf("at bit %d: %v", bit, err)
			}
		}
	}
}

func TestABlockThatIsDroppedWholeIsDamage(t *testing.T) {
	data := encode(t, testKind, []byte("first"), []byte("second"))
	second := preludeBytes + headBytes + int(binary.LittleEndian.Uint32(data[preludeBytes:]))
	if err := decode(slices.Delete(data, preludeBytes, second)); !errors.Is(err, ErrDamaged) {
		t.Error(err)
	}
}

func TestABlockMayNotInflateWithoutBound(t *testing.T) {
	var out bytes.Buffer
	w := NewWriter(&out, testKind)
	packed := encoder().EncodeAll(make([]byte, blockBytes), nil)
	length := binary.LittleEndian.AppendUint32(nil, uint32(len(packed)))
	sum := binary.LittleEndian.AppendUint32(nil, Checksum(Checksum(w.sum, length), packed))
	if err := decode(slices.Concat(w.out, length, sum, packed)); err == nil || !strings.Contains(err.Error(), "more than a block of its size may") {
		t.Error(err)
	}
}

func TestANewerFormatIsRefusedByName(t *testing.T) {
	newer := testKind
	newer.Format = 2
	document, _ := Seal(newer, "x")
	for _, err := range []error{decode(encode(t, newer)), Unseal(testKind, document, new(string))} {
		if !errors.Is(err, ErrFormat) || !strings.Contains(err.Error(), "test file format 2") {
			t.Error(err)
		}
	}
}

func TestASealedDocumentIsNeverReadAsAnother(t *testing.T) {
	want := map[string]int{"seq": 1207}
	data, err := Seal(testKind, want)
	if err != nil {
		t.Fatal(err)
	}
	for bit := range 8 * len(data) {
		flipped := slices.Clone(data)
		flipped[bit/8] ^= 1 << (bit % 8)
		var got map[string]int
		if err := Unseal(testKind, flipped, &got); !errors.Is(err, ErrDamaged) && (len(got) != 1 || got["seq"] != 1207) {
			t.Fatalf("bit %d gives %v: %v", bit, got, err)
		}
	}
	if err := Unseal(testKind, bytes.ReplaceAll(data, []byte("\n"), []byte("\r\n")), &want); err != nil {
		t.Errorf("other line ends: %v", err)
	}
}

// FuzzStream tries its input as a stream, and as a block with a true checksum.
func FuzzStream(f *testing.F) {
	f.Add(encode(f, testKind, []byte("first"), make([]byte, 5000)))
	f.Add(encoder().EncodeAll([]byte("\xff\xff\xff\x3f a field that claims a gigabyte"), nil))
	_ = decode(encode(f, testKind, []byte("warms the decoder")))
	f.Fuzz(func(t *testing.T, data []byte) {
		w := NewWriter(io.Discard, testKind)
		length := binary.LittleEndian.AppendUint32(nil, uint32(len(data)))
		mended := slices.Concat(w.out, length, binary.LittleEndian.AppendUint32(nil, Checksum(Checksum(w.sum, length), data)), data)
		testaid.AllocatesLittle(t, 2*len(data), func() {
			for _, err := range []error{decode(data), decode(mended)} {
				if err != nil && !errors.Is(err, ErrDamaged) && !errors.Is(err, ErrFormat) {
					t.Fatalf("an error of no known kind: %v", err)
				}
			}
		})
	})
}
