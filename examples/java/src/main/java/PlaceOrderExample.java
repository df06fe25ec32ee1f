import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.apicurio.registry.serde.avro.AvroKafkaDeserializer;
import io.apicurio.registry.serde.avro.AvroKafkaSerializer;
import java.io.File;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Properties;
import java.util.UUID;
import org.apache.avro.generic.GenericRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import wattbus.PlaceOrder;
import wattbus.Side;

/**
 * Places an intraday order and prints its answer, with Apache's Kafka client and Apicurio's Avro serializer.
 *
 * <pre>java -jar target/place-order.jar alpha.json 2025-11-03 20 buy 1450.50 2.5</pre>
 */
public final class PlaceOrderExample {
    private static final Duration PATIENCE = Duration.ofSeconds(60);

    public static void main(String[] args) throws Exception {
        if (args.length != 6) {
            System.err.println("expected CREDENTIALS DAY INTERVAL buy|sell PRICE MEGAWATTS");
            System.exit(2);
        }
        String id = UUID.randomUUID().toString();
        PlaceOrder order = PlaceOrder.newBuilder()
                .setSubmissionId(id)
                .setOrderId(id)
                .setDay(LocalDate.parse(args[1]))
                .setInterval(Long.parseLong(args[2]))
                .setSide(Side.valueOf(args[3]))
                .setPriceCents(new BigDecimal(args[4]).movePointRight(2).longValueExact())
                .setPowerKw(new BigDecimal(args[5]).movePointRight(3).longValueExact())
                .build();
        GenericRecord answer = place(order, new ObjectMapper().readTree(new File(args[0])));
        if (!(Boolean) answer.get("accepted")) {
            System.err.printf("rejected: %s (%s)%n", answer.get("reason"), answer.get("article"));
            System.exit(1);
        }
        System.out.println("accepted");
        System.exit(0); // The registry client's threads would keep the process alive.
    }

    private static Properties settings(JsonNode access) {
        Properties settings = new Properties();
        access.get("kafka_java").properties().forEach(each -> settings.put(each.getKey(), each.getValue().asText()));
        settings.put("isolation.level", "read_committed");
        settings.put("key.serializer", StringSerializer.class);
        settings.put("key.deserializer", StringDeserializer.class);
        settings.put("value.serializer", AvroKafkaSerializer.class);
        settings.put("value.deserializer", AvroKafkaDeserializer.class);
        settings.put("apicurio.registry.url", access.get("schema_registry").asText() + "/apis/registry/v3");
        // The market's schemas are whole. By default the serializer would split off each nested type.
        settings.put("apicurio.registry.dereference-schema", "true");
        return settings;
    }

    /** The outbox carries many kinds of message, so it is read as generic records. */
    private static GenericRecord place(PlaceOrder order, JsonNode access) throws Exception {
        var outbox = new TopicPartition(access.get("outbox").asText(), 0);
        try (var consumer = new KafkaConsumer<String, GenericRecord>(settings(access));
                var producer = new KafkaProducer<String, PlaceOrder>(settings(access))) {
            consumer.assign(List.of(outbox));
            consumer.seek(outbox, consumer.endOffsets(List.of(outbox)).get(outbox));
            producer.send(new ProducerRecord<>(access.get("inbox").asText(), order)).get();
            for (Instant deadline = Instant.now().plus(PATIENCE); Instant.now().isBefore(deadline); ) {
                for (var record : consumer.poll(Duration.ofSeconds(1))) {
                    if (isAnswerTo(order, record.value())) {
                        return record.value();
                    }
                }
            }
        }
        throw new IOException("no answer came; send the same submission_id again to learn the outcome");
    }

    private static boolean isAnswerTo(PlaceOrder order, GenericRecord message) {
        return message.getSchema().getFullName().equals("wattbus.Answer")
                && message.get("submission_id").toString().equals(order.getSubmissionId());
    }
}
