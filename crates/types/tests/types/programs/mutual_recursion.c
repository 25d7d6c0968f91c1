struct team {
    struct member *leader;
    short size;
};

struct member {
    double share;
    struct team *deputies;
};

double member_worth(struct member *member);

double subject(struct team *team) { return team ? team->size * member_worth(team->leader) : 0; }

double member_worth(struct member *member) { return member->share + subject(member->deputies); }

int main(void) { return 0; }
