import java.util.*;
import javax.management.*;
import javax.management.remote.*;

/** The least that jmx_exporter does in a scrape: getMBeanInfo and getAttributes on each MBean. */
public class PlainClient {
  public static void main(String[] args) throws Exception {
    var url = new JMXServiceURL("service:jmx:rmi:///jndi/rmi://" + args[0] + "/jmxrmi");
    try (JMXConnector connector = JMXConnectorFactory.connect(url)) {
      MBeanServerConnection server = connector.getMBeanServerConnection();
      List<Double> times = new ArrayList<>();
      int series = 0;
      double sum = 0;
      for (int round = 0; round < 12; round++) {
        long start = System.nanoTime();
        series = 0;
        sum = 0;
        for (ObjectName name : server.queryNames(null, null)) {
          String[] attributes = Arrays.stream(server.getMBeanInfo(name).getAttributes())
              .map(MBeanAttributeInfo::getName).toArray(String[]::new);
          for (Attribute attribute : server.getAttributes(name, attributes).asList()) {
            if (!(attribute.getValue() instanceof Number number)) continue;
            series++;
            sum += number.doubleValue();
          }
        }
        if (round >= 5) times.add((System.nanoTime() - start) / 1e6);
      }
      Collections.sort(times);
      System.out.printf(Locale.ROOT, "{\"ms\":%.1f,\"series\":%d,\"sum\":%.2f}", times.get(times.size() / 2), series, sum);
    }
  }
}
