package server

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/pflag"

	"strikebook/internal/tomlfile"
)

// pathKeys name files. In a config file they are relative to that file, so
// that it means the same from any working directory.
var pathKeys = []string{"data", "tls-cert", "tls-key", "tls-ca", "credentials", "join-token-file"}

// firstStartKeys are the answers to one question, so a flag that gives one
// overrides them all: a node that once joined may have to found a recovered cluster.
var firstStartKeys = []string{"bootstrap", "join", "wait-to-join"}

func saysHowToStart(flags *pflag.FlagSet) bool {
	return slices.ContainsFunc(firstStartKeys, func(key string) bool {
		flag := flags.Lookup(key)
		return flag.Value.String() != flag.DefValue
	})
}

// ApplyFile sets, from a TOML file, those of a Config's flags that are not yet
// set. A key is a flag's name, in any letter case, with hyphens or underscores.
func ApplyFile(flags *pflag.FlagSet, path string) error {
	text, err := tomlfile.ReadText(path)
	if errors.Is(err, syscall.EISDIR) {
		return fmt.Errorf("--config takes a file, such as %s", filepath.Join(path, "node.toml"))
	} else if err != nil {
		return err
	}
	return applyText(flags, path, text)
}

func applyText(flags *pflag.FlagSet, path string, text []byte) error {
	var settings map[string]any
	if err := tomlfile.Decode(path, text, &settings); err != nil {
		return err
	}
	// A spare set holds only a Config's flags, and checks overridden values too.
	known := pflag.NewFlagSet("", pflag.ContinueOnError)
	new(Config).Flags(known)
	var overridden []string
	if saysHowToStart(flags) {
		overridden = firstStartKeys
		if !flags.Changed("join") {
			overridden = slices.Concat(overridden, []string{"standby", "replaces"}) // which go with it
		}
	}
	for _, written := range slices.Sorted(maps.Keys(settings)) {
		key := tomlfile.Key(written)
		if known.Lookup(key) == nil {
			return fmt.Errorf(`%s: unknown key %.64q; the keys are the flags that "core serve --help" lists`, path, written)
		}
		value, err := flagText(settings[written], known.Lookup(key).Value.Type())
		if err == nil && value == "" {
			continue // as with an empty variable
		}
		if slices.Contains(pathKeys, key) && !filepath.IsAbs(value) {
			value = filepath.Join(filepath.Dir(path), value)
		}
		if err == nil && known.Set(key, value) != nil {
			err = fmt.Errorf("%.64q is not %s", value, typeNames[known.Lookup(key).Value.Type()])
		}
		if err == nil && !flags.Changed(key) && !slices.Contains(overridden, key) {
			err = flags.Set(key, value)
		}
		if err != nil {
			return fmt.Errorf("%s: key %s: %w", path, written, err)
		}
	}
	return nil
}

var typeNames = map[string]string{
	"bool": "true or false", "int": "a whole number", "int64": "a whole number", "uint64": "a whole number of zero or more",
	"duration": `a duration, such as "500ms"`, "stringSlice": "a list",
}

// flagText gives a value as it would stand on the command line.
func flagText(value any, flagType string) (string, error) {
	switch value := value.(type) {
	case string:
		value = strings.TrimSpace(value)
		if flagType == "bool" {
			return strings.ToLower(value), nil
		}
		if strings.Contains(flagType, "int") && len(value) > 1 && value[0] == '0' {
			return "", fmt.Errorf("%.64q has a leading zero, which might mean octal", value)
		}
		return value, nil
	case bool, int64:
		return fmt.Sprint(value), nil
	case []any:
		if flagType == "stringSlice" {
			return listText(value)
		}
		return "", errors.New("it takes one value, not a list")
	}
	return "", errors.New("it must be text in quotes, a whole number, true or false")
}

func listText(items []any) (string, error) {
	texts := make([]string, len(items))
	for i, item := range items {
		var err error
		if texts[i], err = flagText(item, "string"); err != nil {
			return "", err
		}
	}
	return strings.Join(texts, ","), nil
}
