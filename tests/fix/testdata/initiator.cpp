// A QuickFIX C++ initiator that buys one spread, and prints each message that
// the engine accepts. It ends once the last leg has filled.
//
// Usage: initiator SETTINGS BUY_SYMBOL SELL_SYMBOL
#include <quickfix/Application.h>
#include <quickfix/MessageStore.h>
#include <quickfix/Session.h>
#include <quickfix/SessionSettings.h>
#include <quickfix/SocketInitiator.h>
#include <quickfix/fix44/NewOrderMultileg.h>

#include <future>
#include <iostream>
#include <string>

class Trader : public FIX::NullApplication {
 public:
  Trader(const std::string& buy, const std::string& sell) : buy_(buy), sell_(sell) {}
  std::promise<void> filled;

 private:
  void onLogon(const FIX::SessionID& session) override {
    std::cout << "logon" << std::endl;
    if (sent_) return;
    sent_ = true;
    FIX44::NewOrderMultileg order{FIX::ClOrdID("cpp"), FIX::Side(FIX::Side_BUY), FIX::TransactTime(), FIX::OrdType(FIX::OrdType_LIMIT)};
    order.set(FIX::OrderQty(3));
    order.set(FIX::Price(1.1));
    order.setField(47, "C");
    addLeg(order, buy_, FIX::Side_BUY);
    addLeg(order, sell_, FIX::Side_SELL);
    FIX::Session::sendToTarget(order, session);
  }

  static void addLeg(FIX44::NewOrderMultileg& order, const std::string& symbol, char side) {
    FIX44::NewOrderMultileg::NoLegs leg;
    leg.set(FIX::LegSymbol(symbol));
    leg.set(FIX::LegRatioQty(1));
    leg.set(FIX::LegSide(side));
    order.addGroup(leg);
  }

  void toAdmin(FIX::Message& message, const FIX::SessionID&) override {
    if (message.getHeader().getField(FIX::FIELD::MsgType) == FIX::MsgType_Reject) {
      std::cout << "rejected " << message << std::endl;
    }
  }

  void fromApp(const FIX::Message& message, const FIX::SessionID&) noexcept override {
    std::cout << message << std::endl;
    if (message.isSetField(FIX::FIELD::Symbol) && message.getField(FIX::FIELD::Symbol) == sell_) filled.set_value();
  }

  const std::string buy_, sell_;
  bool sent_ = false;
};

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  const FIX::SessionSettings settings(argv[1]);
  Trader trader(argv[2], argv[3]);
  FIX::MemoryStoreFactory stores;
  FIX::SocketInitiator initiator(trader, stores, settings);
  initiator.start();
  trader.filled.get_future().wait();
  initiator.stop();
}
