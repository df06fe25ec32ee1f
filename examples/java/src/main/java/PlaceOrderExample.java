import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.math.BigDecimal;
import java.net.URI;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.UUID;
import org.apache.avro.Schema;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.io.EncoderFactory;
import org.apache.avro.specific.SpecificDatumReader;
import org.apache.avro.specific.SpecificDatumWriter;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import wattbus.Answer;
import wattbus.PlaceOrder;
import wattbus.Side;

/**
 * Places an intraday order and prints its answer, with Apache's Kafka and Avro libraries.
 *
 * <pre>java -jar target/place-order.jar alpha.json 2025-11-03 20 buy 1450.50 2.5</pre>
 */
public final class PlaceOrderExample {
    private static final Duration PATIENCE = Duration.ofSeconds(60);
    private static final int HEADER_BYTES = 5; // A zero, and the schema's id.

    private final JsonNode access;
    private final Map<Integer, Schema> schemas = new HashMap<>();

    private PlaceOrderExample(JsonNode access) {
        this.access = access;
    }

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
        Answer answer = new PlaceOrderExample(new ObjectMapper().readTree(new File(args[0]))).place(order);
        if (!answer.getAccepted()) {
            System.err.printf("rejected: %s (%s)%n", answer.getReason(), answer.getArticle());
            System.exit(1);
        }
        System.out.println("accepted");
    }

    private Answer place(PlaceOrder order) throws Exception {
        Properties kafka = new Properties();
        access.get("kafka_java").properties().forEach(each -> kafka.put(each.getKey(), each.getValue().asText()));
        kafka.put("isolation.level", "read_committed");
        var outbox = new TopicPartition(access.get("outbox").asText(), 0);
        try (var consumer = new KafkaConsumer<>(kafka, new ByteArrayDeserializer(), new ByteArrayDeserializer());
                var producer = new KafkaProducer<>(kafka, new ByteArraySerializer(), new ByteArraySerializer())) {
            consumer.assign(List.of(outbox));
            consumer.seek(outbox, consumer.endOffsets(List.of(outbox)).get(outbox));
            producer.send(new ProducerRecord<>(access.get("inbox").asText(), serialize(order))).get();
            for (Instant deadline = Instant.now().plus(PATIENCE); Instant.now().isBefore(deadline); ) {
                for (var record : consumer.poll(Duration.ofSeconds(1))) {
                    Answer answer = answerIn(record.value());
                    if (answer != null && answer.getSubmissionId().equals(order.getSubmissionId())) {
                        return answer;
                    }
                }
            }
        }
        throw new IOException("no answer came; send the same submission_id again to learn the outcome");
    }

    /** Each published schema carries its id, which is the same in every market. */
    private static byte[] serialize(PlaceOrder order) throws IOException {
        int schemaId = (Integer) order.getSchema().getObjectProp("schemaId");
        var bytes = new ByteArrayOutputStream();
        bytes.write(ByteBuffer.allocate(HEADER_BYTES).put((byte) 0).putInt(schemaId).array());
        new SpecificDatumWriter<>(PlaceOrder.class).write(order, EncoderFactory.get().directBinaryEncoder(bytes, null));
        return bytes.toByteArray();
    }

    /** Null for the outbox's other messages. The market may write a newer version than ours. */
    private Answer answerIn(byte[] value) throws IOException {
        Schema written = schemaOf(ByteBuffer.wrap(value).getInt(1));
        if (!written.getFullName().equals(Answer.getClassSchema().getFullName())) {
            return null;
        }
        var decoder = DecoderFactory.get().binaryDecoder(value, HEADER_BYTES, value.length - HEADER_BYTES, null);
        var reader = new SpecificDatumReader<>(Answer.class);
        reader.setSchema(written);
        return reader.read(null, decoder);
    }

    private Schema schemaOf(int id) throws IOException {
        if (!schemas.containsKey(id)) {
            URI address = URI.create(access.get("schema_registry").asText() + "/schemas/ids/" + id + "/schema");
            try (var text = address.toURL().openStream()) {
                schemas.put(id, new Schema.Parser().parse(text));
            }
        }
        return schemas.get(id);
    }
}
