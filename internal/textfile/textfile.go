// Package textfile reads text as people's editors and shells save it.
package textfile

import (
	"bufio"
	"bytes"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// NewReader gives r as UTF-8 with no byte-order mark, and with LF where it
// had CRLF or CR. It knows UTF-16 and UTF-32 by their marks, or by the zero
// bytes of a first character in ASCII.
func NewReader(r io.Reader) io.Reader {
	in := bufio.NewReaderSize(r, 64<<10)
	head, _ := in.Peek(4) // a read error comes again at the first Read
	if wide := wideEncoding(head); wide != nil {
		return transform.NewReader(in, transform.Chain(wide.NewDecoder(), &newlines{}))
	}
	if bytes.HasPrefix(head, []byte(mark)) {
		_, _ = in.Discard(len(mark)) // the bytes are buffered
	}
	return transform.NewReader(in, &newlines{})
}

const mark = "\uFEFF"

func wideEncoding(head []byte) encoding.Encoding {
	var b [4]byte
	switch n := copy(b[:], head); {
	case n == 4 && b[0] == 0 && b[1] == 0:
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case n == 4 && b[2] == 0 && b[3] == 0:
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case n >= 2 && (b[0] == 0 || b[0] == 0xFE && b[1] == 0xFF):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case n >= 2 && (b[1] == 0 || b[0] == 0xFF && b[1] == 0xFE):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	}
	return nil
}

// newlines turns CRLF and CR into LF.
type newlines struct{ afterCR bool }

func (t *newlines) Reset() { t.afterCR = false }

func (t *newlines) Transform(dst, src []byte, _ bool) (written, read int, err error) {
	if len(src) > len(dst) {
		src, err = src[:len(dst)], transform.ErrShortDst
	}
	if !t.afterCR && bytes.IndexByte(src, '\r') < 0 {
		return copy(dst, src), len(src), err
	}
	for _, c := range src {
		skip := t.afterCR && c == '\n'
		if t.afterCR = c == '\r'; t.afterCR {
			c = '\n'
		}
		if !skip {
			dst[written] = c
			written++
		}
	}
	return written, len(src), err
}
