import com.bigdata.rdf.sail.webapp.BigdataRDFServletContextListener;
import com.bigdata.rdf.sail.webapp.RESTServlet;
import com.bigdata.rdf.store.DataLoader;
import java.net.InetSocketAddress;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.servlet.ServletContextHandler;

/** Loads data.ttl, and serves it on loopback. The arguments are the port and a query's limit in milliseconds. */
public class Serve {
    public static void main(String[] arguments) throws Exception {
        DataLoader.main(new String[] {"-namespace", "kb", "store.properties", "data.ttl"});
        ServletContextHandler context = new ServletContextHandler();
        context.setInitParameter("propertyFile", "store.properties");
        context.setInitParameter("namespace", "kb");
        context.setInitParameter("queryTimeout", arguments[1]);
        context.addEventListener(new BigdataRDFServletContextListener());
        context.addServlet(RESTServlet.class, "/sparql");
        Server server = new Server(new InetSocketAddress("127.0.0.1", Integer.parseInt(arguments[0])));
        server.setHandler(context);
        server.start();
        server.join();
    }
}
