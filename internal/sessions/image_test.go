package sessions

import (
	"bytes"
	"encoding"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"strikebook/internal/pack"
	"strikebook/internal/testaid"
	"strikebook/protocol"
)

// storedForm lists what msgpack writes of a type. The count of the fields that
// it always writes is a line too, so only an omitempty one can be added.
func storedForm(path string, t reflect.Type) (lines []string) {
	if t.Implements(reflect.TypeFor[encoding.TextMarshaler]()) {
		return []string{path + " text"}
	}
	switch t.Kind() {
	case reflect.Pointer:
		return storedForm(path, t.Elem())
	case reflect.Slice:
		return storedForm(path+"[]", t.Elem())
	case reflect.Struct:
	default:
		return []string{path + " " + t.Kind().String()}
	}
	shape, always := "map", 0
	for _, field := range reflect.VisibleFields(t) {
		tag := field.Tag.Get("msgpack")
		switch {
		case strings.Contains(tag, "as_array"):
			shape = "array"
		case field.Anonymous || !field.IsExported() || tag == "-":
		case strings.Contains(tag, "omitempty") && shape == "map":
			lines = append(lines, storedForm(path+"."+field.Name, field.Type)...)
		default:
			lines = append(lines, storedForm(fmt.Sprintf("%s.%d:%s", path, always, field.Name), field.Type)...)
			always++
		}
	}
	return append(lines, fmt.Sprint(path, " ", shape, " of ", always))
}

func TestTheStoredFormIsAsPromised(t *testing.T) {
	testaid.Promised(t, "testdata/promised/stored.txt", storedForm("image", reflect.TypeFor[Image]()))
}

func TestALaterVersionCanExtendAStoredArrayAndKeepItsBytes(t *testing.T) {
	type laterMessage struct {
		_msgpack struct{} `msgpack:",as_array"` //nolint:unused // read by the encoder
		At       protocol.Time
		Report   *Report
		Notice   string
		Again    bool
		Added    struct {
			Urgent bool `msgpack:",omitempty"`
		}
	}
	stored := testaid.Must(pack.Marshal(Message{At: 7, Report: &Report{Kind: Accepted, Order: &Order{ID: "a"}}}))
	var later laterMessage
	testaid.Check(t, pack.Unmarshal(stored, &later))
	if again := testaid.Must(pack.Marshal(later)); !bytes.Equal(again, stored) {
		t.Errorf("%x became %x", stored, again)
	}
	later.Added.Urgent = true
	var today Message
	if err := pack.Unmarshal(testaid.Must(pack.Marshal(later)), &today); err != nil || today.Report.Order.ID != "a" {
		t.Errorf("the later form reads as %+v, %v", today, err)
	}
}
