// The benchmarks' peer: a bare price-time book behind a QuickFIX C++ acceptor, with its file store.
// It takes FIX.4.2 limit orders and cancels, and knows none of PHLX's rules.

#include <algorithm>
#include <iostream>
#include <list>
#include <map>
#include <string>
#include <unordered_map>

#include <quickfix/Application.h>
#include <quickfix/FileStore.h>
#include <quickfix/Session.h>
#include <quickfix/SessionSettings.h>
#include <quickfix/SocketAcceptor.h>

struct Order {
  std::string id, clOrdId, symbol, strike;
  int sign;
  long cents, quantity, filled, valueCents;
};

using Queue = std::list<Order>;
using Ladder = std::map<long, Queue>;  // keyed by -sign * cents, so the best price comes first

class Venue : public FIX::NullApplication {
  std::unordered_map<std::string, Ladder> ladders;
  std::unordered_map<std::string, std::pair<Ladder*, Queue::iterator>> resting;
  long lastOrderId = 0, lastExecId = 0;

  void report(const FIX::SessionID& session, const Order& order, char status, long quantity = 0, long cents = 0,
              const std::string& cancelId = "") {
    FIX::Message out;
    out.getHeader().setField(35, "8");
    out.setField(37, order.id);
    out.setField(11, cancelId.empty() ? order.clOrdId : cancelId);
    if (!cancelId.empty()) out.setField(41, order.clOrdId);
    out.setField(17, std::to_string(++lastExecId));
    out.setField(20, "0");
    out.setField(FIX::ExecType(status));
    out.setField(FIX::OrdStatus(status));
    out.setField(55, order.symbol);
    out.setField(202, order.strike);
    out.setField(54, order.sign > 0 ? "1" : "2");
    out.setField(38, std::to_string(order.quantity));
    out.setField(14, std::to_string(order.filled));
    out.setField(151, std::to_string(status == '4' ? 0 : order.quantity - order.filled));
    out.setField(FIX::AvgPx(order.filled ? order.valueCents / 100.0 / order.filled : 0));
    if (quantity) {
      out.setField(32, std::to_string(quantity));
      out.setField(FIX::LastPx(cents / 100.0));
    }
    FIX::Session::sendToTarget(out, session);
  }

  void fill(const FIX::SessionID& session, Order& order, long quantity, long cents) {
    order.filled += quantity;
    order.valueCents += quantity * cents;
    report(session, order, order.filled == order.quantity ? '2' : '1', quantity, cents);
  }

  void enter(const FIX::Message& in, const FIX::SessionID& session) {
    int sign = in.getField(54) == "1" ? 1 : -1;
    long cents = static_cast<long>(std::stod(in.getField(44)) * 100 + 0.5);
    Order order{std::to_string(++lastOrderId), in.getField(11), in.getField(55), in.getField(202),
                sign, cents, std::stol(in.getField(38)), 0, 0};
    report(session, order, '0');

    std::string series = order.symbol + in.getField(200) + in.getField(205) + in.getField(201) + order.strike;
    Ladder& contras = ladders[series + (sign > 0 ? "S" : "B")];
    while (order.filled < order.quantity && !contras.empty() && contras.begin()->first <= sign * cents) {
      Queue& queue = contras.begin()->second;
      Order& contra = queue.front();
      long quantity = std::min(order.quantity - order.filled, contra.quantity - contra.filled);
      fill(session, order, quantity, contra.cents);
      fill(session, contra, quantity, contra.cents);
      if (contra.filled == contra.quantity) {
        resting.erase(contra.clOrdId);
        queue.pop_front();
        if (queue.empty()) contras.erase(contras.begin());
      }
    }
    if (order.filled < order.quantity) {
      Ladder& own = ladders[series + (sign > 0 ? "B" : "S")];
      Queue& queue = own[-sign * cents];
      resting[order.clOrdId] = {&own, queue.insert(queue.end(), order)};
    }
  }

  void cancel(const FIX::Message& in, const FIX::SessionID& session) {
    auto found = resting.find(in.getField(41));
    if (found == resting.end()) return;
    Ladder& ladder = *found->second.first;
    Queue::iterator order = found->second.second;
    report(session, *order, '4', 0, 0, in.getField(11));
    auto level = ladder.find(-order->sign * order->cents);
    level->second.erase(order);
    if (level->second.empty()) ladder.erase(level);
    resting.erase(found);
  }

  void fromApp(const FIX::Message& in, const FIX::SessionID& session) noexcept override {
    if (in.getHeader().getField(35) == "D") enter(in, session);
    else cancel(in, session);
  }
};

int main(int, char** argv) {
  FIX::SessionSettings settings(argv[1]);
  FIX::FileStoreFactory store(settings);
  Venue venue;
  FIX::SocketAcceptor acceptor(venue, store, settings);
  acceptor.start();
  std::cout << "ready" << std::endl;
  std::cin.get();  // until its input closes
  std::_Exit(0);
}
