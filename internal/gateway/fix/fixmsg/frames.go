package fixmsg

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"strconv"
)

// Limits on the body of a message.
const (
	MaxLogonBytes = 2 << 10 // of the first, which anyone may send
	MaxBodyBytes  = 128 << 10
)

const (
	soh           = '\x01'
	opening       = "8=FIX.4.4\x019="
	checksumBytes = len("10=000\x01")
	maxDigits     = 9 // of a tag or a length, which then fits any int
)

// Garbled says why bytes are not a FIX message. Nothing after them can be trusted.
type Garbled string

func (g Garbled) Error() string { return "garbled message: " + string(g) }

func garbled(format string, args ...any) error { return Garbled(fmt.Sprintf(format, args...)) }

// Frames cuts a stream into messages, and checks all that a parser would trust.
type Frames struct {
	in *bufio.Reader
	// spare is the trailer that the last message may yet repeat: see checkSum.
	spare []byte
}

// NewFrames reads from in.
func NewFrames(in io.Reader) *Frames { return &Frames{in: bufio.NewReader(in)} }

// Next returns the next message, whose body may take limit bytes. The error is
// Garbled, or the reader's.
func (f *Frames) Next(limit int) ([]byte, error) {
	if err := f.skipSpare(); err != nil {
		return nil, err
	}
	head, size, err := f.readHead()
	if err != nil {
		return nil, err
	}
	if size > limit {
		return nil, garbled("BodyLength (9) is %d, and the limit is %d", size, limit)
	}
	frame := make([]byte, len(head)+size+checksumBytes)
	if _, err := io.ReadFull(f.in, frame[copy(frame, head):]); err != nil {
		return nil, err
	}
	body, trailer := frame[len(head):len(head)+size], frame[len(head)+size:]
	if size == 0 || body[size-1] != soh || !bytes.HasPrefix(trailer, []byte("10=")) {
		return nil, garbled("CheckSum (10) does not follow the %d bytes that BodyLength (9) gives", size)
	}
	if err := checkFields(body); err != nil {
		return nil, err
	}
	return frame, f.checkSum(frame)
}

// readHead reads through BodyLength. It gives up at the first wrong byte.
func (f *Frames) readHead() (head []byte, size int, err error) {
	for head = make([]byte, 0, len(opening)+maxDigits+1); ; {
		c, err := f.in.ReadByte()
		if err != nil {
			return nil, 0, err
		}
		head = append(head, c)
		switch past := len(head) - len(opening); {
		case past <= 0 && c != opening[len(head)-1]:
			return nil, 0, garbled("a message must begin with BeginString (8) FIX.4.4 and BodyLength (9)")
		case past <= 0:
		case c == soh && past > 1:
			return head, size, nil
		case c < '0' || c > '9' || past > maxDigits:
			return nil, 0, garbled("BodyLength (9) is not a number of up to %d digits", maxDigits)
		default:
			size = size*10 + int(c-'0')
		}
	}
}

func checkFields(body []byte) error {
	if !bytes.HasPrefix(body, []byte("35=")) {
		return garbled("MsgType (35) must be the third field")
	}
	for place := 3; len(body) > 0; place++ {
		var field []byte
		field, body, _ = bytes.Cut(body, []byte{soh})
		tag, _, found := bytes.Cut(field, []byte("="))
		if !found || !isNumber(tag) || len(tag) > maxDigits || tag[0] == '0' {
			return garbled("field %d does not begin with a tag and an equals sign", place)
		}
		switch string(tag) {
		case "8", "9", "10":
			return garbled("tag %s is inside the body", tag)
		case "212": // the parser would step over as many bytes as it says
			return garbled("XmlDataLen (212) is not supported")
		}
	}
	return nil
}

// checkSum allows for one fault in stock quickfixgo initiators. When they resend
// a message that ends in a repeating group, they leave its old trailer in front
// of the new one. The new one is right for the message without the old.
func (f *Frames) checkSum(frame []byte) error {
	end := len(frame) - checksumBytes
	want, resent := appendChecksum(nil, frame[:end]), bytes.Contains(frame, []byte("\x0143=Y\x01"))
	if bytes.Equal(frame[end:], want) {
		if resent {
			f.spare = want
		}
		return nil
	}
	if resent {
		if next, _ := f.in.Peek(checksumBytes); bytes.Equal(next, want) {
			_, err := io.ReadFull(f.in, frame[end:])
			return err
		}
	}
	return garbled("CheckSum (10) is %q, and the bytes add up to %s", frame[end+3:end+6], want[3:6])
}

// skipSpare is for the one such resend in 256 whose two trailers are the same.
func (f *Frames) skipSpare() (err error) {
	if f.spare != nil {
		if next, _ := f.in.Peek(checksumBytes); bytes.Equal(next, f.spare) {
			_, err = f.in.Discard(checksumBytes)
		}
		f.spare = nil
	}
	return err
}

func appendChecksum(dst, message []byte) []byte {
	var sum byte
	for _, c := range message {
		sum += c
	}
	return append(dst, '1', '0', '=', '0'+sum/100, '0'+sum/10%10, '0'+sum%10, soh)
}

// Seal appends a whole message to dst. Its body starts at MsgType.
func Seal(dst, body []byte) []byte {
	start := len(dst)
	dst = strconv.AppendInt(append(dst, opening...), int64(len(body)), 10)
	dst = append(append(dst, soh), body...)
	return appendChecksum(dst, dst[start:])
}

func isNumber[T string | []byte](text T) bool {
	for i := range len(text) {
		if text[i] < '0' || text[i] > '9' {
			return false
		}
	}
	return len(text) > 0
}
