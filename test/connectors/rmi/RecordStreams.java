import java.io.*;
import java.lang.management.ManagementFactory;
import java.math.*;
import java.time.*;
import java.util.*;
import javax.management.*;
import javax.management.modelmbean.*;
import javax.management.openmbean.*;

/** Writes what the decoder's property tests cut and change: java RecordStreams.java > streams.txt */
public class RecordStreams {
  public static void main(String[] args) throws Exception {
    MBeanServer server = ManagementFactory.getPlatformMBeanServer();
    ObjectName memory = new ObjectName("java.lang:type=Memory");
    CompositeData usage = (CompositeData) server.getAttribute(memory, "HeapMemoryUsage");
    var table = new TabularDataSupport(new TabularType("T", "T", usage.getCompositeType(), new String[] {"max"}));
    table.put(usage);
    var failure = new MBeanException(new IOException("inner"));
    failure.setStackTrace(new StackTraceElement[0]);
    var attribute = new ModelMBeanAttributeInfo("A", "int", "", true, false, false);
    for (Object value : List.of(
        server.getMBeanInfo(memory),
        new ModelMBeanInfoSupport("M", "", new ModelMBeanAttributeInfo[] {attribute}, null, null, null),
        server.getAttributes(memory, new String[] {"Verbose", "ObjectName", "HeapMemoryUsage"}),
        table,
        failure,
        List.of(new Date(0), Instant.EPOCH, new BigDecimal("1.5"), Thread.State.NEW, new int[][] {{1}, {2}}, "é\0",
            Collections.unmodifiableMap(new TreeMap<>(Map.of(1L, 'c'))), new Vector<>(List.of(1f)), int.class,
            ArrayType.getPrimitiveArrayType(long[].class)))) {
      var bytes = new ByteArrayOutputStream();
      try (var out = new ObjectOutputStream(bytes)) {
        out.useProtocolVersion(ObjectStreamConstants.PROTOCOL_VERSION_1); // As RMI does.
        out.writeObject(value);
      }
      System.out.println(Base64.getEncoder().encodeToString(bytes.toByteArray()));
    }
  }
}
