package fixmsg

import (
	"fmt"
	"testing"

	"github.com/quickfixgo/quickfix/datadictionary"

	"strikebook/internal/testaid"
)

func TestTheMessagesAndTagsAreAsPromised(t *testing.T) {
	d, lines := dictionary(), []string{"CompID " + CompID}
	var list func(owner string, field *datadictionary.FieldDef)
	list = func(owner string, field *datadictionary.FieldDef) {
		place := fmt.Sprint(owner, " ", field.Tag())
		lines = append(lines, place+map[bool]string{true: " required"}[field.Required()])
		for _, member := range field.Fields {
			list(place, member)
		}
	}
	for _, field := range d.Header.Fields {
		list("header", field)
	}
	for msgType, message := range d.Messages {
		lines = append(lines, "message "+msgType+" is "+message.Name+map[bool]string{true: ", a request"}[translators[msgType] != nil])
		for _, field := range message.Fields {
			list("message "+msgType, field)
		}
	}
	for tag, field := range d.FieldTypeByTag {
		lines = append(lines, fmt.Sprint("tag ", tag, " is ", field.Name(), " ", field.Type))
		for value, enum := range field.Enums {
			lines = append(lines, fmt.Sprint("tag ", tag, " = ", value, " ", enum.Description))
		}
	}
	testaid.Promised(t, "testdata/promised/messages.txt", lines)
}
