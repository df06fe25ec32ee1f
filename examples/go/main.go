// Places an intraday order and prints its answer, with Confluent's client and Avro serializer.
//
//	go run . alpha.json 2025-11-03 20 buy 1450.50 2.5
package main

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"math/big"
	"os"
	"strconv"
	"time"

	"github.com/confluentinc/confluent-kafka-go/v2/kafka"
	"github.com/confluentinc/confluent-kafka-go/v2/schemaregistry"
	"github.com/confluentinc/confluent-kafka-go/v2/schemaregistry/serde"
	"github.com/confluentinc/confluent-kafka-go/v2/schemaregistry/serde/avrov2"
)

const patience = time.Minute

// The file that `wattbus register --out` wrote.
type credentials struct {
	Kafka       kafka.ConfigMap `json:"kafka"`
	Registry    string          `json:"schema_registry"`
	Inbox       string          `json:"inbox"`
	Outbox      string          `json:"outbox"`
	GroupPrefix string          `json:"group_prefix"`
}

// The fields of wattbus.PlaceOrder that have no default.
type placeOrder struct {
	SubmissionID string    `avro:"submission_id"`
	OrderID      string    `avro:"order_id"`
	Day          time.Time `avro:"day"`
	Interval     int64     `avro:"interval"`
	Side         string    `avro:"side"`
	PriceCents   int64     `avro:"price_cents"`
	PowerKW      int64     `avro:"power_kw"`
}

// Some fields of wattbus.Answer.
type answer struct {
	SubmissionID string
	Accepted     bool
	Reason       string
	Article      string
}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 7 {
		log.Fatal("expected CREDENTIALS DAY INTERVAL buy|sell PRICE MEGAWATTS")
	}
	var access credentials
	check(json.Unmarshal(must(os.ReadFile(os.Args[1])), &access))
	id := rand.Text()
	reply := must(place(access, placeOrder{
		SubmissionID: id,
		OrderID:      id,
		Day:          must(time.Parse(time.DateOnly, os.Args[2])),
		Interval:     must(strconv.ParseInt(os.Args[3], 10, 64)),
		Side:         os.Args[4],
		PriceCents:   must(scaled(os.Args[5], 100)),
		PowerKW:      must(scaled(os.Args[6], 1000)),
	}))
	if !reply.Accepted {
		log.Fatalf("rejected: %s (%s)", reply.Reason, reply.Article)
	}
	fmt.Println("accepted")
}

func place(access credentials, order placeOrder) (answer, error) {
	registry := must(schemaregistry.NewClient(schemaregistry.NewConfig(access.Registry)))
	payload := serialize(registry, access.Inbox, order)

	producer := must(kafka.NewProducer(&access.Kafka))
	defer producer.Close()
	reading := kafka.ConfigMap{"group.id": access.GroupPrefix + "orders", "isolation.level": "read_committed"}
	for name, value := range access.Kafka {
		reading[name] = value
	}
	consumer := must(kafka.NewConsumer(&reading))
	defer consumer.Close()
	_, end, err := consumer.QueryWatermarkOffsets(access.Outbox, 0, int(patience.Milliseconds()))
	check(err)
	check(consumer.Assign([]kafka.TopicPartition{{Topic: &access.Outbox, Offset: kafka.Offset(end)}}))

	delivery := make(chan kafka.Event, 1)
	inbox := kafka.TopicPartition{Topic: &access.Inbox}
	check(producer.Produce(&kafka.Message{TopicPartition: inbox, Value: payload}, delivery))
	check((<-delivery).(*kafka.Message).TopicPartition.Error)

	deserializer := must(avrov2.NewDeserializer(registry, serde.ValueSerde, avrov2.NewDeserializerConfig()))
	deserializer.SubjectNameStrategy = recordName("wattbus.Answer")
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); {
		record, err := consumer.ReadMessage(time.Second)
		if err != nil {
			continue
		}
		var event map[string]any // An outbox has orders and trades too.
		check(deserializer.DeserializeInto(access.Outbox, record.Value, &event))
		if accepted, isAnswer := event["accepted"].(bool); isAnswer && event["submission_id"] == order.SubmissionID {
			return answer{order.SubmissionID, accepted, event["reason"].(string), event["article"].(string)}, nil
		}
	}
	return answer{}, errors.New("no answer came; send the same submission_id again to learn the outcome")
}

// The serializer takes the market's latest schema, instead of deriving one from the struct.
func serialize(registry schemaregistry.Client, inbox string, order placeOrder) []byte {
	config := avrov2.NewSerializerConfig()
	config.AutoRegisterSchemas, config.UseLatestVersion = false, true
	serializer := must(avrov2.NewSerializer(registry, serde.ValueSerde, config))
	serializer.SubjectNameStrategy = recordName("wattbus.PlaceOrder")
	return must(serializer.Serialize(inbox, &order))
}

// A topic carries many kinds of message, so the subject is the record's name and not the topic's.
func recordName(name string) serde.SubjectNameStrategyFunc {
	return func(string, serde.Type, schemaregistry.SchemaInfo) (string, error) { return name, nil }
}

// A decimal in whole cents or kW, without passing through a float.
func scaled(text string, factor int64) (int64, error) {
	number, isNumber := new(big.Rat).SetString(text)
	if !isNumber || !number.Mul(number, big.NewRat(factor, 1)).IsInt() {
		return 0, fmt.Errorf("expected a number in steps of 1/%d, got %q", factor, text)
	}
	return number.Num().Int64(), nil
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[Value any](value Value, err error) Value {
	check(err)
	return value
}
